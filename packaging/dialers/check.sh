#!/bin/sh
# Usage: check.sh NUMBER. Exits 0 if it is an emergency number, and 1 if not.
ue-emergencyd check -- "$1" >/dev/null 2>&1
case $? in
0) exit 0 ;;
1) exit 1 ;;
esac
# No daemon.
case $(printf %s "$1" | tr -d ' ().-') in 112 | 911) exit 0 ;; *) exit 1 ;; esac
