"""The metric store. `bsi.Store` and `bsi.spark.Store` share all of this but the modules named `local*`."""
