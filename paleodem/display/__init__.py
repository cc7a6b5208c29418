"""How any table, figure, file or report is shown. Nothing here knows a question."""
