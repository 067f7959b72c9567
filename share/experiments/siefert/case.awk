# One JSON object from the log of mmprobe, the sorted eigenvalues, and the report of mmsolve.

BEGIN { vectors = least = leftmost = rightmost = "null" }

FILENAME ~ /\.log$/ && / probing vectors? / { vectors = $2 }

FILENAME ~ /\.tsv$/ {
    modulus = sqrt($1 * $1 + $2 * $2)
    if (FNR == 1 || modulus < least)
        least = modulus
    if (FNR == 1)
        leftmost = $1
    rightmost = $1
}

FILENAME ~ /\.json$/ { report = report "\n  " $0 }

END {
    print "{\n  \"vectors\": " vectors ",\n  \"least_modulus\": " least ","
    print "  \"leftmost\": " leftmost ",\n  \"rightmost\": " rightmost ","
    print "  \"report\":" report "\n}"
}
