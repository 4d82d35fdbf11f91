"""Matches over sockets: our team on a field, our simulator served, and other people's AIs."""
