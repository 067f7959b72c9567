# Figure 3.4: mmspy's four pictures, joined.
set terminal pngcairo size 1800,1500
set margins 0, 0, 0, 0
set size ratio -1
set autoscale fix
unset border
unset grid
unset key
unset tics
set multiplot layout 2,2
do for [panel in inputs] {
    plot panel binary filetype=png with rgbimage
}
unset multiplot
