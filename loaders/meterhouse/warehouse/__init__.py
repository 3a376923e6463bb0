"""The raw store, the dbt build over it, and the published marts."""
