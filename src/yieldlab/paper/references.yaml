# What a study's `references` may cite by key.
adrian_crump_moench_2013: >-
  T. Adrian, R. K. Crump and E. Moench (2013), Pricing the Term Structure with Linear Regressions, Journal of Financial
  Economics 110, 110–138.
bollerslev_wooldridge_1992: >-
  T. Bollerslev and J. M. Wooldridge (1992), Quasi-Maximum Likelihood Estimation and Inference in Dynamic Models with
  Time-Varying Covariances, Econometric Reviews 11, 143–172.
campbell_shiller_1991: >-
  J. Y. Campbell and R. J. Shiller (1991), Yield Spreads and Interest Rate Movements: A Bird's Eye View, Review of Economic
  Studies 58, 495–514.
chan_karolyi_longstaff_sanders_1992: >-
  K. C. Chan, G. A. Karolyi, F. A. Longstaff and A. B. Sanders (1992), An Empirical Comparison of Alternative Models of
  the Short-Term Interest Rate, Journal of Finance 47, 1209–1227.
chen_scott_1993: >-
  R.-R. Chen and L. Scott (1993), Maximum Likelihood Estimation for a Multifactor Equilibrium Model of the Term
  Structure of Interest Rates, Journal of Fixed Income 3, 14–31.
christensen_diebold_rudebusch_2011: >-
  J. H. E. Christensen, F. X. Diebold and G. D. Rudebusch (2011), The Affine Arbitrage-Free Class of Nelson–Siegel Term
  Structure Models, Journal of Econometrics 164, 4–20.
cox_ingersoll_ross_1985: >-
  J. C. Cox, J. E. Ingersoll and S. A. Ross (1985), A Theory of the Term Structure of Interest Rates, Econometrica 53,
  385–407.
dai_singleton_2000: >-
  Q. Dai and K. J. Singleton (2000), Specification Analysis of Affine Term Structure Models, Journal of Finance 55,
  1943–1978.
diebold_li_2006: >-
  F. X. Diebold and C. Li (2006), Forecasting the Term Structure of Government Bond Yields, Journal of Econometrics 130,
  337–364.
diebold_mariano_1995: >-
  F. X. Diebold and R. S. Mariano (1995), Comparing Predictive Accuracy, Journal of Business and Economic Statistics 13,
  253–263.
duffee_2002: >-
  G. R. Duffee (2002), Term Premia and Interest Rate Forecasts in Affine Models, Journal of Finance 57, 405–443.
duffie_kan_1996: >-
  D. Duffie and R. Kan (1996), A Yield-Factor Model of Interest Rates, Mathematical Finance 6, 379–406.
feller_1951: >-
  W. Feller (1951), Two Singular Diffusion Problems, Annals of Mathematics 54, 173–182.
gallant_tauchen_1996: >-
  A. R. Gallant and G. E. Tauchen (1996), Which Moments to Match?, Econometric Theory 12, 657–681.
gourieroux_monfort_renault_1993: >-
  C. Gourieroux, A. Monfort and E. Renault (1993), Indirect Inference, INSEE, mimeo.
gurkaynak_sack_wright_2007: >-
  R. S. Gürkaynak, B. Sack and J. H. Wright (2007), The U.S. Treasury Yield Curve: 1961 to the Present, Journal of
  Monetary Economics 54, 2291–2304.
hansen_1982: >-
  L. P. Hansen (1982), Large Sample Properties of Generalized Method of Moments Estimators, Econometrica 50, 1029–1054.
mcculloch_kwon_1993: >-
  J. H. McCulloch and H. C. Kwon (1993), U.S. Term Structure Data, 1947–1991, Ohio State University, Working Paper 93-6.
milstein_1974: >-
  G. N. Milstein (1974), Approximate Integration of Stochastic Differential Equations, Theory of Probability and Its
  Applications 19, 557–562.
newey_west_1987: >-
  W. K. Newey and K. D. West (1987), A Simple, Positive Semi-Definite, Heteroskedasticity and Autocorrelation Consistent
  Covariance Matrix, Econometrica 55, 703–708.
pedersen_1995: >-
  A. R. Pedersen (1995), A New Approach to Maximum-Likelihood Estimation of Stochastic Differential Equations Based on
  Discrete Observations, Scandinavian Journal of Statistics 22, 55–71.
vasicek_1977: >-
  O. A. Vasicek (1977), An Equilibrium Characterization of the Term Structure, Journal of Financial Economics 5,
  177–188.
white_1982: >-
  H. White (1982), Maximum Likelihood Estimation of Misspecified Models, Econometrica 50, 1–25.
wu_xia_2016: >-
  J. C. Wu and F. D. Xia (2016), Measuring the Macroeconomic Impact of Monetary Policy at the Zero Lower Bound, Journal
  of Money, Credit and Banking 48, 253–291.
