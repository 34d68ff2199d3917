"""Each place on its own, which has a closed form.

With Cobb-Douglas technology and no trade, every sector's sales are a fixed multiple of income
(its Domar weight), so employment shares never move and Hulten's theorem holds exactly.
"""

import numpy as np

from epinomics.economy.trade.accounts import TradeEconomy
from epinomics.support.arrays import Floats


def closed_labour_shares(economy: TradeEconomy) -> Floats:
    """Each sector's wage bill over national income under autarky, shape (sector, place).

    It is also the elasticity of real income to the work done in that sector.
    """
    uses = economy.input_shares.transpose(2, 1, 0)
    leontief = np.eye(len(economy.sectors)) - uses
    sales = np.linalg.solve(leontief, economy.final_shares.T[:, :, None])[:, :, 0].T
    return np.ascontiguousarray(economy.labour_shares * sales)
