"""The room's pages and actions. An action answers with where to `go`, or with what is `said` while the page stays."""
