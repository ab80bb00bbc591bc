FROM python:3.11-slim

WORKDIR /src
COPY requirements.txt .
RUN pip install --no-cache-dir --requirement requirements.txt
COPY . .
RUN pip install --no-cache-dir --no-deps .

RUN useradd --create-home --uid 1000 popcompare && install -d -o popcompare /data
USER popcompare
WORKDIR /home/popcompare
ENV POPCOMPARE_HOME=/data
VOLUME /data
EXPOSE 8050

HEALTHCHECK --interval=30s --timeout=5s --start-period=120s CMD ["python", "-m", "popcompare.health", "8050"]
CMD ["popcompare", "serve", "--host", "0.0.0.0", "--port", "8050", "--workers", "2"]
