"""Translation of routed steps into the native gates of a device."""
