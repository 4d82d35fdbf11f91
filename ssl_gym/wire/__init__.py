"""The league's protocols and the robots' radio packets: bytes in and out, no sockets."""
