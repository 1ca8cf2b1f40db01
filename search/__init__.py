"""The hunt: engines, minimizer, store, reports and the command line."""
