FROM python:3.11-slim
COPY . /source
RUN pip install --no-cache-dir --constraint /source/requirements.txt "/source[postgres,s3]" \
    && rm -r /source \
    && useradd --system carecenter \
    && install -d -o carecenter -m 700 /data
USER carecenter
ENV CARECENTER_HOME=/data
ENTRYPOINT ["carecenter"]
