"""All jobs, by the names that the command line and the stored figures use."""

from tests.benchmarks.peers import curl_div, dirac, homology, matrices

JOBS = {
    "homology": homology.JOB,
    "whitney": matrices.WHITNEY,
    "order-3": matrices.CUBIC,
    "curl-div": curl_div.JOB,
    "dirac": dirac.JOB,
}
