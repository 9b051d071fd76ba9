"""What all parts of the benchmark share: our server, the requests, wrk and the report."""
