# Tables 5.5 and 5.6: iterations by rank, with a curve for each shift. A failed run is a gap.
shifts = system("awk 'FNR > 1 && !seen[$2]++ { print $2 }' " . inputs)
at(k, name) = strcol("shift") eq word(shifts, k) ? column(name) : NaN
ours(k) = strcol("outcome") eq "converged" ? at(k, "iterations") : NaN
paper = ', for [k = 1:words(shifts)] table using "rank":(at(k, "paper_iterations")) \
    with linespoints lc k pt 6 dt 2 title "paper, shift " . word(shifts, k)'
if (system("awk 'NR == 2 { print $9 }' " . inputs) eq "-") { paper = "" }
array heading[2] = ["Table 5.5: with block Jacobi", "Table 5.6: without"]

set terminal pngcairo size 1100,650 noenhanced
set multiplot layout 1,2 title "Zheng et al.: the rank of the correction"
set xlabel "rank"
set ylabel "iterations"
set xrange [0:*]
set logscale y
set yrange [2:300]
set ytics (2, 5, 10, 20, 50, 100, 200)
set key below vertical maxrows words(shifts) height 1
do for [t = 1:2] {
    table = word(inputs, t)
    set title heading[t]
    plot for [k = 1:words(shifts)] table using "rank":(ours(k)) \
        with linespoints lc k pt 7 title "mmkit, shift " . word(shifts, k), \
        "+" using (1):(2) with dots linecolor "white" notitle @paper
}
unset multiplot
