<!-- Associated_date_time_query: the dates that are assigned to an object. -->
<cases point="PDTnet" section="3.11.7" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the dates of one version">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Associated_date_time_query"/>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Date_time/Date">2024-06-03, 2024-09-20</values>
  </case>

  <case name="Role">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Associated_date_time_query"><Role>creation</Role></Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Date_time/Date">2024-06-03</values>
    <values of="//Date_time_assignment/Role">creation</values>
  </case>
</cases>
