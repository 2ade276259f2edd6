"""From a drawing to classified elements."""
