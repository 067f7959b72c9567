# Iterations against stripes, in a panel for each matrix: ours as lines, the paper's as rings.
set terminal pngcairo size 1100,850 noenhanced
set multiplot layout 2,2 title "CG iterations: ours (lines) and the paper's (rings)" \
    margins 0.07,0.98,0.18,0.91 spacing 0.07,0.13
set logscale x 2
set xrange [0.8:20]
set yrange [0:*]
set offsets 0, 0, graph 0.08, 0
set xlabel "stripes"
set key at screen 0.5,0.01 center bottom horizontal maxcols 3

methods = "parbilu+0+1 parbilu+0+2 parbilu+0+3 paric+0+1 paric+1+2 paric+1+3 invp+-+-"
titles = "ParBILU(0;1,0) ParBILU(0;2,1) ParBILU(0;3,2) ParIC(0;1,0) ParIC(1;2,1) ParIC(1;3,2) INVpP"
matrices = system("awk 'FNR > 1 && !seen[$1]++ { print $1 }' " . inputs)

# Parts, the paper's count, and ours if it converged. Gnuplot wants some data, so a point lies
# off to the left, and an invisible one inside.
points(matrix, k) = sprintf("<awk -v OFS='\\t' 'BEGIN { print 0.5, 1, 1; print \"\" } \
    $1 == \"%s\" && $2 \"+\" $3 \"+\" $4 == \"%s\" && !seen[$5]++ \
    { print $5, $6, ($8 == \"converged\" ? $9 : \"-\") }' %s", matrix, word(methods, k), inputs)

do for [m = 1:(words(matrices) < 4 ? words(matrices) : 4)] {
    matrix = word(matrices, m)
    set title matrix
    plot for [k = 1:words(methods)] points(matrix, k) using 1:3 \
            with linespoints linetype k pointtype 7 pointsize 0.7 title word(titles, k), \
        for [k = 1:words(methods)] points(matrix, k) using 1:2 \
            with points linetype k pointtype 6 pointsize 2 notitle, \
        "<echo 1" using 1:1 with points pointsize 0 notitle
    unset key
}
unset multiplot
