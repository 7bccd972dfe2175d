\ Whole batches of an alloy from two ores, one of which is sold only in lots of 4 tonnes or more.
Maximize
 profit: 90 batches - 11.5 rich - 6.2 poor
Subject To
 mass:   rich + poor - 5 batches = 0
 copper: 0.62 rich + 0.35 poor - 2.1 batches >= 0
 hours:  2.5 batches <= 8
Bounds
 4 <= rich <= 12
Generals
 batches
Semi-Continuous
 rich
End
