FROM python:3.11-slim

COPY pyproject.toml README.md /source/
COPY tetris_ne /source/tetris_ne
COPY configs /source/configs
COPY checkpoints /source/checkpoints
RUN pip install --no-cache-dir "/source[cluster]" \
    && rm -r /source \
    && useradd --create-home --uid 1000 player \
    && install -d -o player /data

USER player
# The kernels are kept in the image. Another kind of processor compiles its own there.
ENV NUMBA_CACHE_DIR=/home/player/.cache
RUN tetris-ne compile
ENV XDG_CACHE_HOME=/data/.cache
VOLUME /data
WORKDIR /data
ENTRYPOINT ["tetris-ne"]
CMD ["--help"]
