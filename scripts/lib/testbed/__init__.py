"""Runs cbcd, cbc-sim and snmptrapd on loopback. The demo and the end-to-end tests share it."""
