"""The nightly report and review list, as one HTML file or as Markdown."""
