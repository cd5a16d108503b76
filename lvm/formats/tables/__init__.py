"""Tables in CSV, TSV and xlsx: link lists, adjacency matrices and element data."""
