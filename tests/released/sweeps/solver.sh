[ "$3" = 0 ] && { echo "no depth" >&2; exit 3; }
echo "cost $(( $(cat "$1") + $2 % 7 - $3 ))"
