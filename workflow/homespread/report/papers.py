"""Holds the papers that a supplement may cite, as its list of references gives them."""

CAUCHEMEZ = (
    "Cauchemez S, Donnelly CA, Reed C, et al. Household transmission of 2009 pandemic influenza A"
    " (H1N1) virus in the United States. N Engl J Med. 2009;361:2619–27. "
    "doi:10.1056/NEJMoa0905498"
)
CAUCHEMEZ_2004 = (
    "Cauchemez S, Carrat F, Viboud C, et al. A Bayesian MCMC approach to study transmission of "
    "influenza: application to household longitudinal data. Stat Med. 2004;23:3469–87. "
    "doi:10.1002/sim.1912"
)
COX = (
    "Cox DR. Regression models and life-tables. J R Stat Soc Series B. 1972;34:187–202. "
    "doi:10.1111/j.2517-6161.1972.tb00899.x"
)
DAHLGREN = (
    "Dahlgren FS, Foppa IM, Stockwell MS, et al. Household transmission of influenza A and B "
    "within a prospective cohort during the 2013–2014 and 2014–2015 seasons. Stat Med. "
    "2021;40:6260–76. doi:10.1002/sim.9181"
)
ENDO = (
    "Endo A, Uchida M, Kucharski AJ, Funk S. Fine-scale family structure shapes influenza "
    "transmission risk in households: insights from primary schools in Matsumoto city, 2014/15. "
    "PLoS Comput Biol. 2019;15:e1007589. doi:10.1371/journal.pcbi.1007589"
)
GORDON = (
    "Gordon A, Tsang TK, Cowling BJ, et al. Influenza transmission dynamics in urban households, "
    "Managua, Nicaragua, 2012–2014. Emerg Infect Dis. 2018;24:1882–8. doi:10.3201/eid2410.161258"
)
HART = (
    "Hart WS, Abbott S, Endo A, et al. Inference of the SARS-CoV-2 generation time using UK "
    "household data. eLife. 2022;11:e70767. doi:10.7554/eLife.70767"
)
HASTINGS = (
    "Hastings WK. Monte Carlo sampling methods using Markov chains and their applications. "
    "Biometrika. 1970;57:97–109. doi:10.1093/biomet/57.1.97"
)
HURVICH = (
    "Hurvich CM, Tsai CL. Regression and time series model selection in small samples. "
    "Biometrika. 1989;76:297–307. doi:10.1093/biomet/76.2.297"
)
KALLIOINEN = (
    "Kallioinen N, Paananen T, Bürkner PC, Vehtari A. Detecting and diagnosing prior and "
    "likelihood sensitivity with power-scaling. Stat Comput. 2024;34:57. "
    "doi:10.1007/s11222-023-10366-5"
)
LIANG = (
    "Liang KY, Zeger SL. Longitudinal data analysis using generalized linear models. Biometrika. "
    "1986;73:13–22. doi:10.1093/biomet/73.1.13"
)
MOLDER = (
    "Mölder F, Jablonski KP, Letcher B, et al. Sustainable data analysis with Snakemake. "
    "F1000Res. 2021;10:33. doi:10.12688/f1000research.29032.2"
)
PETRIE = (
    "Petrie JG, Eisenberg MC, Ng S, et al. Application of an individual-based transmission hazard"
    " model for estimation of influenza vaccine effectiveness in a household cohort. Am J "
    "Epidemiol. 2017;186:1380–8. doi:10.1093/aje/kwx217"
)
SIMONSOHN = (
    "Simonsohn U, Simmons JP, Nelson LD. Specification curve analysis. Nat Hum Behav. "
    "2020;4:1208–14. doi:10.1038/s41562-020-0912-z"
)
SPIEGELHALTER = (
    "Spiegelhalter DJ, Best NG, Carlin BP, van der Linde A. Bayesian measures of model complexity"
    " and fit. J R Stat Soc Series B. 2002;64:583–639. doi:10.1111/1467-9868.00353"
)
TALTS = (
    "Talts S, Betancourt M, Simpson D, et al. Validating Bayesian inference algorithms with "
    "simulation-based calibration. arXiv:1804.06788 [preprint]. 2018."
)
VAN_BOVEN = (
    "van Boven M, Koopmans M, Du Ry van Beest Holle M, et al. Detecting emerging transmissibility"
    " of avian influenza virus in human households. PLoS Comput Biol. 2007;3:e145. "
    "doi:10.1371/journal.pcbi.0030145"
)
VEHTARI_LOO = (
    "Vehtari A, Gelman A, Gabry J. Practical Bayesian model evaluation using leave-one-out "
    "cross-validation and WAIC. Stat Comput. 2017;27:1413–32. doi:10.1007/s11222-016-9696-4"
)
VEHTARI_R_HAT = (
    "Vehtari A, Gelman A, Simpson D, et al. Rank-normalization, folding, and localization: an "
    "improved R-hat for assessing convergence of MCMC. Bayesian Anal. 2021;16:667–718. "
    "doi:10.1214/20-BA1221"
)
WILSON = (
    "Wilson EB. Probable inference, the law of succession, and statistical inference. J Am Stat "
    "Assoc. 1927;22:209–12. doi:10.1080/01621459.1927.10502953"
)
