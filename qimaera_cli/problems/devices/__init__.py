"""The readers of devices: qim's own files, IBM's saved configurations and properties, and shapes such as `line:5`."""
