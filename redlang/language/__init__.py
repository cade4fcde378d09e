"""From text to `Model`: decoding, parsing, checking, and tables read from CSV."""
