"""From a path or a stream to bytes, lines of text, or XML elements."""
