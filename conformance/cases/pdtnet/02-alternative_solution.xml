<!-- Alternative_solution_query: the solutions for a component or a function. -->
<cases point="PDTnet" section="3.11.2" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the solutions of one component">
    <query xsi:type="svc:Complex_product_query">
      <Next_query xsi:type="svc:Alternative_solution_query"/>
      <Id>MOTOR</Id>
    </query>
    <values of="//Complex_product/Id">HUB-MOTOR, MID-MOTOR, MOTOR</values>
    <values of="//Complex_product[Id='HUB-MOTOR']/@xsi:type">plm:Technical_solution</values>
  </case>
</cases>
