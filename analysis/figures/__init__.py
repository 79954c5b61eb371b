"""The figures, each as PDF and PNG."""
