# Write b = A e, with e uniform in (0, 1), from the lines of `mmget --plain matrix`.
# The generator is Park and Miller's, so that every awk gives the same e.

BEGIN { seed = 1 }

{
    while (n < $1 || n < $2)
        e[++n] = (seed = seed * 48271 % 2147483647) / 2147483647
    re[$1] += $3 * e[$2]
    if (complex = (NF == 4))
        im[$1] += $4 * e[$2]
}

END {
    print "%%MatrixMarket matrix array", (complex ? "complex" : "real"), "general"
    print n, 1
    for (i = 1; i <= n; i++)
        print sprintf("%.17g", re[i]) (complex ? sprintf(" %.17g", im[i]) : "")
}
