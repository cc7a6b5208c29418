"""Tables, sentences and JSON, from plain arrays; and the look of figures."""
