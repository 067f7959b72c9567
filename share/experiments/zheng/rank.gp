# Tables 5.5 and 5.6: iterations by rank, with a curve for each shift. A failed run is a gap.
shifts = system("awk 'FNR > 1 && !seen[$2]++ { print $2 }' " . inputs)
paper(s) = strcol("shift") eq s ? column("paper_iterations") : NaN
ours(s) = strcol("shift") eq s && strcol("outcome") eq "converged" ? column("iterations") : NaN
has_paper = 0 + system("awk 'NR == 2 { print $9 != \"-\" }' " . inputs)
array heading[2] = ["Table 5.5: with block Jacobi", "Table 5.6: without"]

set terminal pngcairo size 1100,600 noenhanced
set multiplot layout 1,2 title "Zheng et al.: the rank. Solid curves are ours, dashed the paper's"
set xlabel "rank"
set ylabel "iterations"
set xrange [0:*]
set logscale y
set yrange [2:300]
set ytics (2, 5, 10, 20, 50, 100, 200)
set key below
do for [t = 1:2] {
    table = word(inputs, t)
    set title heading[t]
    plot for [k = 1:words(shifts)] table using "rank":(ours(word(shifts, k))) \
            with linespoints lc k pt 7 title "shift " . word(shifts, k), \
        for [k = 1:has_paper * words(shifts)] table using "rank":(paper(word(shifts, k))) \
            with linespoints lc k pt 6 dt 2 notitle, \
        "+" using (1):(2) with dots linecolor "white" notitle
}
unset multiplot
