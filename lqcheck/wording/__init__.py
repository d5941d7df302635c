"""The sentences and tables that every medium shares, one module for each command."""
