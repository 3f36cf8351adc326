"""What every long-running part needs: configuration, SQL, HTTP limits and logs."""
