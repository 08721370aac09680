"""Ten shell tasks, each after the one before. Each leaves its name in the file that $TRAIL names."""
from airflow.providers.standard.operators.bash import BashOperator
from airflow.sdk import DAG, chain

with DAG("chain", schedule=None):
    chain(*(BashOperator(task_id=f"t{n}", bash_command=f'echo t{n} >> "$TRAIL"') for n in range(10)))
