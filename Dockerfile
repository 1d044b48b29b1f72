FROM python:3.11-slim

RUN useradd --create-home --uid 10001 dueline
COPY . /src
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src && rm -rf /src

USER dueline
WORKDIR /home/dueline
ENV NUMBA_CACHE_DIR=/home/dueline/kernels PYTHONUNBUFFERED=1
RUN python -c "import solver; solver.warm_up()"

EXPOSE 8501
CMD ["dueline", "--help"]
