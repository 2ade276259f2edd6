"""Read and write the files that commands name."""
