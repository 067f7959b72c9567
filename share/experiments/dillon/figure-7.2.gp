# Seconds by levels: a row of panels for each matrix that was solved, a curve for each drop
# tolerance. A failed run is a gap.
distinct(c) = system(sprintf("awk '$6 == \"converged\" && !seen[$%d]++ { print $%d }' %s", \
    c, c, inputs))
names = distinct(1)
drops = distinct(5)
seconds(name, drop, phase) = strcol("matrix") eq name && strcol("drop") eq drop && \
    strcol("outcome") eq "converged" ? column(phase) : NaN
heading = "Dillon et al., Figure 7.2: the time at rank 10"

if (words(names) == 0) {
    set title heading
    set label "No matrix was solved: see " . inputs at graph 0.5, 0.5 center
    unset tics
    plot [0:1] [0:1] NaN notitle
    exit
}
set terminal pngcairo size 1000, 40 + 360 * words(names) noenhanced
set multiplot layout words(names),2 title heading
set xlabel "levels"
set ylabel "seconds"
set xtics 1
set yrange [0:*]
set offsets 0.5, 0.5, graph 0.3, 0
do for [name in names] {
    do for [phase in "setup solve"] {
        set title name . ": " . phase
        plot for [drop in drops] inputs using "levels":(seconds(name, drop, phase)) \
            with linespoints title "drop " . drop
    }
}
unset multiplot
