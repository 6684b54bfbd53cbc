"""What any program needs: users' files, output, worker threads and the compiler."""
