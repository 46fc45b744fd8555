"""The chapters, laid out as Markdown and as HTML."""
