"""Any linear Gaussian state-space model, fitted and filtered by statsmodels.

    y_t = d_t + Z_t α_t + ε_t,    α_{t+1} = c_t + T_t α_t + R_t η_t

The Kalman filter predicts the state α_t by a_t, with covariance P_t. The one-step error
v_t = y_t − d_t − Z_t a_t has covariance F_t = Z_t P_t Z′_t + Var ε_t = L_t L′_t, and the residuals
are e_t = L_t⁻¹ v_t, after the rows that a diffuse start uses up.

A replicate keeps those first rows, and runs the filter the other way, from e to y:

    y_t = d_t + Z_t a_t + L_t e_t,    a_{t+1} = c_t + T_t a_t + T_t P_t Z′_t L′_t⁻¹ e_t

With Gaussian e this is exactly the model's distribution given the first rows. As there is one
innovation a row, the residuals can also be resampled, or given random signs (the wild bootstrap).
A gap has no innovation, and is a gap in every replicate.

Sources: Durbin and Koopman (2012), Time Series Analysis by State Space Methods; Stoffer and Wall
(1991), Bootstrapping state-space models.
"""
