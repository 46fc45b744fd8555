"""Every figure, table and page that is made from the table of trials."""
