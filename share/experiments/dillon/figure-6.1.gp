# The spectrum of the preconditioned Schur complement: a panel for each shift, a mark for each rank.
# An input is named SIDE+SHIFT+RANK.txt.
set datafile separator whitespace
array shift[2] = ["0", "0.5"]
rank(path) = system(sprintf("basename %s .txt | cut -d+ -f3", path))
is_for(path, s) = strstrt(path, "+" . s . "+")

set terminal pngcairo size 1100,600 noenhanced
set multiplot layout 1,2 title "Dillon et al., Figure 6.1: the eigenvalues with two levels"
set xlabel "real part"
set ylabel "imaginary part"
set key below
set offsets graph 0.05, graph 0.05, 0.01, 0.01
do for [s = 1:2] {
    files = ""
    do for [path in inputs] { files = files . (is_for(path, shift[s]) ? " " . path : "") }
    set title "shift " . shift[s]
    plot for [path in files] path using 1:2 with points title "rank " . rank(path)
}
unset multiplot
