"""Did the adults die younger or older than is usual? What can be stated of that."""
