"""The speaker answers on a local web page, which this package serves."""
