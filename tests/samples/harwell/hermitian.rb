Complex Hermitian                                                       SAMPLE  
             4             1             1             2
cha                        2             2             3             0
(26I3)          (40I2)          (2(1X,2ES9.2))
  1  3  4
 1 2 2
  2.00E+00 0.00E+00  1.00E+00-1.00E+00
  3.00E+00 0.00E+00
