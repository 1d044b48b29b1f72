"""A Lagrangian lower bound that counts set-ups, by sharing the price of each batch among its operations.

A batch is a run of one family on a machine, with the set-up before it. Each group's time has a price, its Lagrangian
multiplier. Batches do not overlap, so their prices add up to at most the price of all machine time. An operation is
charged three parts of its batch's price:

- its entry share of the set-up's price;
- its rent share of each tick from the set-up's end until its own end;
- its family's work share of each tick of its own work.

At any time, a family's entry shares add up to 1, and so do its rent shares with its work share. So no batch is charged
more than its price, whichever operations it holds. Each job then finds its least tardiness plus charges by itself, and
the sum of these, less the price of all machine time, is a lower bound for any prices and shares.
"""
