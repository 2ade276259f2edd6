"""The front that arranges elements, and the rules that it keeps."""
