# Table 5.3: iterations by steps of block Jacobi. A failed run is a gap.
ours(x) = strcol("outcome") eq "converged" ? x : NaN
has_paper = 0 + system("awk 'NR == 2 { print $9 != \"-\" }' " . inputs)

set title "Zheng et al., Table 5.3: the correction by block Jacobi"
set xlabel "steps of block Jacobi"
set ylabel "iterations"
set xrange [0:*]
set yrange [0:*]
plot inputs using "corrections":(ours(column("iterations"))) with linespoints pt 7 title "mmkit", \
    for [k = 1:has_paper] inputs using "corrections":"paper_iterations" \
        with linespoints lc 1 pt 6 dt 2 title "paper", \
    "+" using (1):(1) with dots linecolor "white" notitle
