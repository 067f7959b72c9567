# Read before each plot, which goes to standard output.
set terminal pngcairo size 900,600 noenhanced
set datafile separator tab
set datafile missing "-"
set grid
