# Inner iterations by rank, with a curve for each drop tolerance. A failed run is a gap.
drops = system("awk 'NR > 1 && !seen[$6]++ { print $6 }' " . inputs)
steps(drop) = strcol("drop") eq drop && strcol("outcome") eq "converged" ? \
    column("inner_iterations") : NaN

set title "Dillon et al., Figure 7.1: the inner iterations with two levels"
set xlabel "rank"
set ylabel "inner iterations in all"
set xrange [0:*]
set yrange [0:*]
plot for [drop in drops] inputs using "rank":(steps(drop)) with linespoints title "drop " . drop, \
    "+" using (1):(1) with dots linecolor "white" notitle
