# Table 5.3: iterations by steps of block Jacobi. A failed run is a gap.
ours(x) = strcol("outcome") eq "converged" ? x : NaN
paper = ', inputs using "corrections":"paper_iterations" with linespoints pt 6 dt 2 title "paper"'
if (system("awk 'NR == 2 { print $9 }' " . inputs) eq "-") { paper = "" }

set title "Zheng et al., Table 5.3: the correction by block Jacobi"
set xlabel "steps of block Jacobi"
set ylabel "iterations"
set xrange [0:*]
set yrange [0:1<*]
plot inputs using "corrections":(ours(column("iterations"))) with linespoints pt 7 title "mmkit", \
    0 linecolor "black" notitle @paper
