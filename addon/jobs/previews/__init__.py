"""What can be shown of a job before it runs."""
