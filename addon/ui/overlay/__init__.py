"""What is drawn over the model and is no part of the file."""
