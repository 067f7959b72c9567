# The spectrum of the preconditioned Schur complement: a column for each of the two shifts, and a
# row for each rank. An input is named SIDE+SHIFT+RANK.txt.
set datafile separator whitespace
parameter(path, k) = system(sprintf("basename %s .txt | cut -d+ -f%d", path, k))
ranks = words(inputs) / 2

set terminal pngcairo size 1000, 40 + 200 * ranks noenhanced
set multiplot layout ranks,2 columnsfirst \
    title "Dillon et al., Figure 6.1: the eigenvalues with two levels, in the complex plane"
# A common frame, which widens where an eigenvalue lies outside it.
set xrange [*<-1.5:2<*]
set yrange [*<-1:1<*]
set ytics 1
do for [path in inputs] {
    set title sprintf("shift %s, rank %s", parameter(path, 2), parameter(path, 3)) offset 0, -0.7
    plot path using 1:2 with points notitle
}
unset multiplot
