"""Tables of param values, as spreadsheets save them."""
